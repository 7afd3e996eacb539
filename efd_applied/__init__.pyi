from .methods.causal import causal_efd as causal_efd
from .methods.causal.transformer import CausalEFD as CausalEFD
from .methods.modal import ModalResult as ModalResult
from .methods.modal import modal_analysis as modal_analysis
from .methods.refined import refined_efd as refined_efd
from .methods.tracked import tracked_efd as tracked_efd
from .readers import Recording as Recording
from .readers import read_signal as read_signal
from .results import Decomposition as Decomposition
from .results import DecompositionWarning as DecompositionWarning

__version__: str
