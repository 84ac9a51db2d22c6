//! Finding the plant in a picture.
