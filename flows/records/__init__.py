"""What passes between the stages: tables, the day, its plan and the outcome."""
