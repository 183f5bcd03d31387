"""The leaderboard, figures and HTML page, from tracked runs alone."""
