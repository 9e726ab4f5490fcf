"""What single values mean: prices, volumes, ids, times, the words of orders, and the values of options."""
