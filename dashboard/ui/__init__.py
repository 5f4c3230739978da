"""What pages share to be seen: the shell, the theme, figures and the live stage."""
