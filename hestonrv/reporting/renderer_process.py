"""The program that `Renderers` starts. Pickled figures come in, and their images go out."""

import pickle
import sys
import warnings

from hestonrv._garbage import collect_rarely


def main() -> None:
    """Say "ready", then answer each figure with its images, or with None if it raised or warned."""
    collect_rarely()
    from hestonrv.reporting.style import journal_style, new_figure, render

    with journal_style():
        rehearsal, (axes,) = new_figure(height=1)  # loads the fonts and the parser while there is time
        axes.set(title=r"$\varepsilon$", xticks=[], yticks=[])
        render(rehearsal)
        warnings.simplefilter("error", UserWarning)
        images = None
        while True:
            pickle.dump(images, sys.stdout.buffer)
            sys.stdout.buffer.flush()
            figure = pickle.load(sys.stdin.buffer)
            try:
                images = render(pickle.loads(figure))
            except Exception:
                images = None


if __name__ == "__main__":
    main()
