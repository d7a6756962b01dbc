before(function () {
  this.fromFirst = 1;
});
