"""The search whose moves are judged by evaluating them."""
