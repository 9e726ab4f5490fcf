"""Tables of orders, whatever holds them."""
