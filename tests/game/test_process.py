import subprocess
import sys

PROGRAM = """
import sys
from game import process

process.load_scikit_learn()
import decoding.eeg.training, decoding.eeg.decoders.riemann
print("sklearn" in sys.modules, "pandas" in sys.modules)
import pandas
from sklearn.naive_bayes import GaussianNB
print(*GaussianNB().fit(pandas.DataFrame({"a": [0, 0.1, 1, 1.1]}), [0, 0, 1, 1]).feature_names_in_)
"""


def test_training_loads_no_pandas_and_leaves_it_usable():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["True", "False", "a"]
