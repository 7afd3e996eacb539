from efd_applied import Recording as Recording
from efd_applied import causal_efd as causal_efd
from efd_applied import read_signal as read_signal
from efd_applied import refined_efd as refined_efd
from efd_applied import tracked_efd as tracked_efd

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
