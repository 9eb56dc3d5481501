"""Text to statements, headers and options, as each engine's own parser would cut it."""
