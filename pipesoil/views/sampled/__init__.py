"""Results of any kind that samples a model."""

from pipesoil.views.sampled.view import SampledDesignView, SampledRunView

VIEWS = {"run": SampledRunView, "design": SampledDesignView}
