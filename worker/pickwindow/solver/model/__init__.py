"""The rules of a window as arrays. Every engine reads them here, and knows nothing of their reasons."""
