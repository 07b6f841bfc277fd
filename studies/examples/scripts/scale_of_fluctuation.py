"""How much the choice of wall rests on the assumed vertical scale of the soaked loess."""

import pipesoil

study = pipesoil.load("poltava-averaged").vary(wall=["17 mm", "25 mm"], samples=2000)

for scale in ("0.5 m", "1 m", "2 m"):
    result = pipesoil.run(study.vary({"strata[1].saturated.vertical_scale": scale}))
    for design in result.designs:
        failure = design.failure
        print(
            f"scale {scale:>5}, wall {design.wall * 1e3:.0f} mm: "
            f"Q = {failure.probability:.1e} ± {failure.cov:.0%}, {design.verdict}"
        )
