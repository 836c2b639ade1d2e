"""Summary figures for ambulance dispatches in San Francisco, 7 to 20 April 2020.

They come from the 4,304 MEDIC and PRIVATE dispatches in the San Francisco Fire Department's
Calls for Service (DataSF, data set nuek-vuh3, Public Domain Dedication and License), through a
copy of the export in the GitHub repository usf-cs360-spring2020/homework4-jnhamid.
"""

from lagpsa.arrivals import StepRates

DAYS = 14
# Dispatches by the hour in which the call was received, over all the days.
COUNTS = (
    *(128, 112, 113, 102, 91, 67, 104, 130, 138, 177, 222, 240),
    *(265, 244, 232, 240, 252, 218, 249, 232, 263, 189, 143, 153),
)
# From dispatch until the unit was available again; one dispatch has no end and is left out.
SERVICE_HOURS = 0.9625
VARIABILITY = 0.57  # standard deviation / mean

ARRIVALS = StepRates([count / DAYS for count in COUNTS])
SERVICE_RATE = 1 / SERVICE_HOURS
