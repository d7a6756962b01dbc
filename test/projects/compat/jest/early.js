global.setups = (global.setups ?? 0) + 1;
