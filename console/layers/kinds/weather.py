"""The weather that a model expects at a place."""

from console.i18n import N_
from console.layers.bases.simulation import SimulationLayer, predicted, result_fields


class WeatherLayer(SimulationLayer):
    """Simulated weather at points."""

    kind = "weather"
    title = N_("Weather (simulated)")
    states = (predicted("weather", N_("Predicted weather"), "weather-partly-cloudy"),)
    fields = result_fields(
        kind, "conditions rainfall windSpeed", "windDirection temperature humidity"
    )
