"""The slides and the PDF, made from a build of the book. Needs the `print` extra."""
