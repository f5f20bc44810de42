"""The method, one cell and one year at a time, with the report's tables typed again."""

from collections import defaultdict

# Tables 9 to 11: stock, gain and loss for little, some and much grassland; then the same for forest.
BRETON = {
    "1": [(47, 0, 1.37), (61, 0.69, 0.69), (74, 1.37, 0), (68, 1.03, 0)],
    "2": [(50, 0, 0.98), (60, 0.49, 0.49), (69, 0.98, 0), (60, 0.51, 0)],
    "3": [(51, 0, 1.18), (63, 0.59, 0.59), (75, 1.18, 0), (66, 0.71, 0)],
    "4": [(48, 0, 1.76), (66, 0.88, 0.88), (84, 1.76, 0), (83, 1.74, 0)],
}
ELSEWHERE = {
    "2_3": (52, 89, 79),
    "2_2": (43, 55, 83),
    "3_3": (55, 97, 93),
}  # cropland, grassland, forest
HEDGES = [(1.8, 2.5, 2.9), (3.2, 4.4, 4.4), (2.1, 3.7, 4.7)]
# Stock in 2015 and net growth of broadleaf, conifer and mixed forest, as in the starter edition.
FORESTS = {
    "243500139": [(82.3, 1.7), (79.4, 1.18), (83.3, 2.58)],
    "243301405": [(73, 1.2), (45.2, -0.57), (58.8, 0.42)],
}
POOLS = "soil", "biomass", "litter", "dead_wood"


def soil(use, zone, prairie):
    if zone in BRETON:
        rows, sealing = BRETON[zone], 10.7
    else:
        c, g, f = ELSEWHERE[zone]
        r = (g - c) / 20
        rows = [(c, 0, r), ((c + g) / 2, r / 2, r / 2), (g, r, 0), (f, max(0, f - c) / 20, 0)]
        sealing = (max(84, g, f) - 30) / 5
    return {"C": rows[prairie - 1], "F": rows[3], "A": (30, 0, sealing), "L": (84, 0, 0)}.get(
        use, (0, 0, 0)
    )


def rule(pool, use, zone, system, forest, prairie):
    if pool == "soil":
        return soil(use, zone, prairie)
    if pool == "biomass":
        hedge = HEDGES[system - 1][prairie - 1]
        return {"C": (hedge, hedge / 10, 100), "L": (5, 0, 30), "O": (0, 0, 30)}.get(
            use, (0, 0, 100)
        )
    if use != "F":
        return 0, 0, 0 if use == "E" else 10 if pool == "litter" else 5
    return (9, 0.45, 0) if pool == "litter" else (2.5, 0.125, 0) if forest == 2 else (1, 0.05, 0)


def inventory(cells, first_year, factors):
    stocks, flows = defaultdict(lambda: [0, 0.0]), defaultdict(lambda: [0, 0.0])
    for history, zone, system, forest, prairie, commune, epci in cells:
        dated, growth = FORESTS[epci][forest - 1]
        for pool in POOLS:
            stock = None
            for position, use in enumerate(history):
                year = first_year + position
                named = {
                    "F": "1" + "abc"[forest - 1],
                    "C": "2" + "abc"[prairie - 1],
                    "L": "3",
                    "A": "4",
                    "E": "5",
                    "O": "6",
                }[use]
                reference, gain, loss = rule(pool, use, zone, system, forest, prairie)
                target, last = reference * factors.get((pool, use, year), 1), stock
                if pool == "biomass" and use == "F":
                    stock = max(
                        0, dated - (2015 - year) * growth if last is None else last + growth
                    )
                else:
                    stock = target if last is None else min(max(target, last - loss), last + gain)
                key = commune, epci, str(year), named, pool
                stocks[key] = [stocks[key][0] + 1, stocks[key][1] + stock]
                if last is not None:
                    key += (str(int(use != history[position - 1])),)
                    flows[key] = [flows[key][0] + 1, flows[key][1] + (stock - last) * 44 / 12]
    return stocks, flows
