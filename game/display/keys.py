"""What the keys are called on this keyboard."""

import pygame

WALKING_KEYS = {pygame.KSCAN_W, pygame.KSCAN_A, pygame.KSCAN_S, pygame.KSCAN_D}


def _places() -> dict[str, int]:
    """The scancode of each letter. pygame tells it only through the mapping that it gives for pressed keys."""
    if not pygame.display.get_init():
        return {}
    pressed = pygame.key.get_pressed()
    by_key = type(pressed)(range(len(pressed)))  # type: ignore[arg-type]
    return {letter.upper(): int(by_key[ord(letter)]) for letter in "abcdefghijklmnopqrstuvwxyz"}


def letter_at(us_letter: str) -> str:
    """The letter on the key where a US keyboard has another, or that one if the key has none."""
    scancode = getattr(pygame, f"KSCAN_{us_letter}")
    return next((letter for letter, place in _places().items() if place == scancode), us_letter)


def quit_letter() -> str:
    """Q, unless that is a walking key, as on AZERTY. Then it is the key in the place of a US keyboard's Q."""
    return letter_at("Q") if _places().get("Q") in WALKING_KEYS else "Q"
