"""What a turbine is: its description, its aerodynamics and its linear model."""
