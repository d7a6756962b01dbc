<template><b>{{ word }}</b></template>

<script setup>
const word = String(1);
</script>
