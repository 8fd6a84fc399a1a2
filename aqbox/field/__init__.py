"""Analysis of measured fog, cloud and rain water."""
