"""Reading points, masks and label images from files."""
