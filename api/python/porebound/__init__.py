"""Porebound from Python.

    result = porebound.solve(job)       # On this machine; server=URL sends it to a service.
    result.data["bounded"]["flow"]      # result.json
    result.field("pressure")            # A value for each of the user's cells.

A job is a dict with the keys of a job file. NumPy arrays may stand for its values by cell.
"""

from .errors import (
    Cancelled,
    InvalidJob,
    JobFailed,
    Mistake,
    PoreboundError,
    PoreboundWarning,
    ServiceError,
)
from .pathlines import Pathline
from .result import Result
from .service import Service
from .solving import ensemble, fetch, solve, study, submit, submit_study
from .studies import StudyResult
from .submissions import Job, Study

__version__ = "1.0.0"

__all__ = [
    "Cancelled",
    "InvalidJob",
    "Job",
    "JobFailed",
    "Mistake",
    "Pathline",
    "PoreboundError",
    "PoreboundWarning",
    "Result",
    "Service",
    "ServiceError",
    "Study",
    "StudyResult",
    "ensemble",
    "fetch",
    "solve",
    "study",
    "submit",
    "submit_study",
]
