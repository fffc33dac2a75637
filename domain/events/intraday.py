"""Events of the trading day. No closing level depends on them."""
