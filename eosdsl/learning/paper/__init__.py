"""The methods of Belaid (2026), as printed."""
