"""The studies that measure us against other libraries, and the targets for them."""
