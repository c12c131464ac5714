# The public interface. Type checkers read this file, and so does the lazy loader in __init__.py.

from . import blocks as blocks
from . import channels as channels
from . import harq as harq
from . import modem as modem
from .analysis.capacities import bicm_capacity as bicm_capacity
from .analysis.capacities import capacity as capacity
from .analysis.capacities import level_capacities as level_capacities
from .analysis.limits import normal_approximation as normal_approximation
from .analysis.limits import polar_rate as polar_rate
from .analysis.limits import shannon_limit as shannon_limit
from .analysis.prediction import predict_bler as predict_bler
from .analysis.prediction import required_ebn0_db as required_ebn0_db
from .baselines.bicm import Bicm as Bicm
from .baselines.binary_code import BinaryCode as BinaryCode
from .baselines.bipcm import Bipcm as Bipcm
from .baselines.bitcm import Bitcm as Bitcm
from .codec.code import Code as Code
from .codec.decoder import Decoder as Decoder
from .codec.decoder import DecodeResult as DecodeResult
from .codec.demap import demap as demap
from .codec.stored import load as load
from .codec.stored import preset as preset
from .codec.stored import preset_names as preset_names
from .construction.design import design as design
from .construction.frozen_export import save_frozen as save_frozen
from .construction.frozen_import import load_frozen as load_frozen
from .construction.ranking import RankedLabeling as RankedLabeling
from .construction.ranking import Ranking as Ranking
from .construction.ranking import rank_labelings as rank_labelings
from .modulation.points_file import load_points as load_points
from .optimization.optimize import optimize as optimize
from .optimization.optimum import Optimum as Optimum
from .packet.standalone.codec import PacketCodec as PacketCodec
from .packet.standalone.decoded import DecodedPacket as DecodedPacket
from .plots.curves import plot_results as plot_results
from .simulation.result_file import load_results as load_results
from .simulation.results import Point as Point
from .simulation.results import Results as Results
from .simulation.scheme import Scheme as Scheme
from .simulation.simulate import simulate as simulate

__version__: str
