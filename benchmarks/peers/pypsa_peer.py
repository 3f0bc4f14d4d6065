"""The one-zone auction in PyPSA, with the demand curve's steps as negative generators."""

import pandas as pd
import pypsa


def clear(offers: pd.DataFrame, steps: pd.DataFrame) -> tuple[float, float]:
    network = pypsa.Network()
    network.add("Bus", "RTO")
    for table, low, high in ((offers, 0, 1), (steps, -1, 0)):
        network.add(
            "Generator",
            table["id"].tolist(),
            bus="RTO",
            p_nom=table["mw"].to_numpy(),
            marginal_cost=table["price"].to_numpy(),
            p_min_pu=low,
            p_max_pu=high,
        )
    network.optimize(solver_name="highs", io_api="direct", output_flag=False)
    supply = network.generators_t.p[offers["id"]].to_numpy().sum()
    return float(network.buses_t.marginal_price.iloc[0, 0]), float(supply)
