"""Where the program is."""

import os

# Links are not followed, so that a folder of links to the sources and to a build is a package too.
PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", "noisebake")
