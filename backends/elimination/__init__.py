"""Dynamic programming along an elimination order."""
