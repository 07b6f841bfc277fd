"""The model that suits a study's steel."""

from studies.collapse.model.model import CollapseModel
from studies.collapse.schema import CollapseStudy


def model_of_zone(study: CollapseStudy) -> CollapseModel:
    """For a study whose zone is known. Raises InputError if the ground cannot be meshed."""
    if not study.yields:
        return CollapseModel(study)
    from studies.collapse.model.yielding_model import YieldingCollapseModel  # noqa: PLC0415 - slow to import

    return YieldingCollapseModel(study)
