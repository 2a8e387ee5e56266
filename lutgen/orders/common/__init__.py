"""Support for the orders: their options, HLS, hue histograms, training and key functions."""
