from console.cli.common import StoreOption, open_store, print_json


def run(store: StoreOption = None) -> None:
    """Print the checklist for getting ready as JSON: what is done, and what is still missing."""
    from console.layers.picture import PictureLoader
    from console.operations.profiles.readiness import essential_steps, optional_steps

    with open_store(store, create=store is None) as opened:
        picture = PictureLoader(opened).load()
        groups = {True: essential_steps(picture), False: optional_steps(picture)}
    print_json(
        [
            {
                "step": step.key,
                "essential": is_essential,
                "done": step.is_done,
                "detail": step.detail,
            }
            for is_essential, steps in groups.items()
            for step in steps
        ]
    )
