"""The mathematics that the methods share: structure functions, time averages and factors."""
