"""From a target file of any format to rows of cells, each perhaps with a geometry."""
