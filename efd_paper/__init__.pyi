from .audit.contest import compare as compare
from .decomposition import Decomposition as Decomposition
from .decomposition import DecompositionWarning as DecompositionWarning
from .methods.efd import efd as efd
from .methods.emd import emd as emd
from .methods.ewt import ewt as ewt
from .methods.fdm import fdm as fdm
from .methods.vmd import vmd as vmd
from .time_frequency import hilbert_spectrum as hilbert_spectrum
from .time_frequency import instantaneous as instantaneous

__version__: str
