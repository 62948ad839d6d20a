"""The figures. They use no window and no global matplotlib state."""

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
