"""Making a proof's text work again by changing as little of it as can be."""
