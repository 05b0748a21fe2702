"""The dashboard. It draws what the procedures report, and holds no physics."""
