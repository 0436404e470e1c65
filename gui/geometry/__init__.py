"""Where blocks and links go on the page. Plain numbers; no Qt."""
