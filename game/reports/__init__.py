"""Progress over time, and exports as CSV, XLSX, PDF and BIDS."""
