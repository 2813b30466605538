from . import errors as errors
from . import theory as theory
from .errors import HestonError as HestonError
from .errors import HestonWarning as HestonWarning
from .estimators import Estimate as Estimate
from .estimators import ParameterEstimates as ParameterEstimates
from .estimators import estimate_parameters as estimate_parameters
from .experiments.config.loading import Config as Config
from .experiments.config.loading import load_config as load_config
from .experiments.execution.simulating import plan as plan
from .experiments.execution.simulating import simulate as simulate
from .experiments.results import Results as Results
from .experiments.results import estimate as estimate
from .market import FitResult as FitResult
from .market import fit as fit
from .model import Heston as Heston
from .model import Sampling as Sampling
from .reporting.fit.page import report_fit as report_fit
from .reporting.study import Report as Report
from .reporting.study import report as report
from .reporting.study import run as run
from .simulation import Paths as Paths
from .simulation import simulate_paths as simulate_paths

__version__: str
