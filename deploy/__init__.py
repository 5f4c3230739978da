"""What goes into the image, the nginx configuration, and the scripts that try them."""
