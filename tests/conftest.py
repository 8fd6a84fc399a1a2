import gc

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Thousands of models are built, and looking for garbage after each took a tenth of the time.
gc.set_threshold(200_000)
