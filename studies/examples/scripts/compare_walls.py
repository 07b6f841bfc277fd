"""Compare walls at one site: the normal fit's Q beside the direct estimate."""

import pipesoil

study = pipesoil.load("poltava-averaged").vary(wall=["14 mm", "17 mm", "20 mm"])
result = pipesoil.run(study)

print("wall, mm   normal fit   direct (95% interval)")
for design in result.designs:
    low, high = design.failure.interval
    print(
        f"{design.wall * 1e3:8.0f}   {design.fits[0].probability:10.1e}   "
        f"{design.failure.probability:.2e} ({low:.2e} to {high:.2e})   {design.verdict}"
    )
for warning in result.warnings:
    print("Warning:", warning)
