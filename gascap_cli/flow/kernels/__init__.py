"""The inner loops of both flow models. Loads are (blocks, steps, series, LANES), in kg/s."""
