"""Stock, supply trips and traffic, and the drivers of the mobile assistant units."""
