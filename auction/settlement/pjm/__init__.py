"""What PJM's load pays, and PRD beside DR."""
