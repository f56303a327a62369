"""The methods of the five papers. A folder is named after what its paper searches over."""
