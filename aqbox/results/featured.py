"""What a summary or a figure shows when nothing is asked for. Each is left out of a run that lacks it."""

PRODUCT = "S(VI)"  # whose budget is shown
PRODUCT_NAME = "sulfate"
PRECURSOR = "S(IV)"  # whose oxidation makes it
METAL = "Fe(III)"  # whose speciation is shown beside the precursor's
BACKGROUND_GASES = ("O2", "CO2")
