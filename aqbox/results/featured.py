"""What a summary or a figure shows when nothing is asked for. Each is left out of a run that lacks it."""

PRODUCT = "S(VI)"  # whose budget is shown
PRODUCT_NAME = "sulfate"
PRECURSOR = "S(IV)"  # whose oxidation makes it
PRECURSOR_GAS = "SO2"
METAL = "Fe(III)"  # whose speciation is shown beside the precursor's
REDUCED_METAL = "Fe(II)"  # with this, the forms of the whole element are shown
HAZE_SOLUTES = ("NO3-", "SO4-2", "Cl-", "NH4+", "HMSA", "Na+")
BACKGROUND_GASES = ("N2", "O2", "H2O", "CO2")
# In the palette's order, so that each keeps its colour, and an oxidant has that of its pathway.
GASES = ("H2O2", "SO2", "HNO2", "NO2", "NH3", "O3", "HNO3", "CH2O")
# In the palette's order too. An ion shares its colour with its family.
SOLUTES = (
    ("NO3-", "N(V)"),
    ("SO4-2", "S(VI)"),
    ("Cl-", "Cl(-I)"),
    ("NH4+", "N(-III)"),
    ("HMSA", "HSO3-", "S(IV)"),
    ("Na+", "Na"),
    ("K+", "K"),
    ("Ca+2", "Ca"),
    ("H+",),
    ("Mg+2", "Mg"),
    ("HSO4-",),
)
# Shown of a mechanism with too many gases to show them all, beside those that change most. RACM calls OH "HO".
OXIDANTS = ("O3", "NO2", "NO")
RADICALS = ("OH", "HO", "HO2", "NO3")
