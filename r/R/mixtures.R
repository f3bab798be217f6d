# RBesT's classes, and what the program and its results call them.
mixture_kinds <- list(
  normMix = list(option = "mixture", field = "mixture", rows = c(w = "weight", m = "mean", s = "sd")),
  betaMix = list(option = "beta-mixture", field = "beta_mixture", rows = c(w = "weight", a = "a", b = "b")),
  gammaMix = list(option = "gamma-mixture", field = "gamma_mixture", rows = c(w = "weight", a = "shape", b = "rate"))
)

#' A derived prior's mixture
#'
#' `mb_mixture()` gives the mixture in RBesT's layout: a column for each component. `mb_write_mixture()` writes the file
#' that `RBesT::read_mix_json()` reads.
#'
#' @param x A result of [mb_prior()].
#' @param file The JSON file to write.
#' @return A matrix with the rows `w`, `m` and `s` for a normal mixture, or `w`, `a` and `b` for a beta or a gamma
#'   mixture. `mb_write_mixture()` returns `file`, invisibly.
#' @examplesIf mb_available()
#' prior <- mb_prior(data.frame(r = c(23, 12, 19, 9), n = c(107, 44, 51, 39)))
#' mb_mixture(prior)
#' mb_write_mixture(prior, tempfile(fileext = ".json"))
#' @export
mb_mixture <- function(x) {
  stopifnot(inherits(x, "mb_prior"))
  rows <- mixture_kind(x)$rows
  components <- if (is.null(x$mixture[["normal"]])) x$mixture[[1]]$components else c(weight = 1, x$mixture[["normal"]])
  values <- do.call(rbind, as.list(components)[rows])
  dimnames(values) <- list(names(rows), paste0("comp", seq_len(ncol(values))))
  values
}

#' @rdname mb_mixture
#' @export
mb_write_mixture <- function(x, file) {
  stopifnot(inherits(x, "mb_prior"))
  write_document(x, "mixture.json", file)
}

mixture_kind <- function(x) {
  if (inherits(x, "mb_prior")) {
    return(Find(function(kind) kind$field %in% names(x$mixture), mixture_kinds, nomatch = mixture_kinds$normMix))
  }
  class <- intersect(class(x), names(mixture_kinds))
  link <- attr(x, "link")
  link <- if (is.list(link)) link$name else link
  if (length(class) != 1 || !all(link == "identity") || identical(attr(x, "likelihood"), "exp")) {
    refuse("An RBesT mixture must be normal, beta, or gamma for a Poisson rate, and have no link.")
  }
  mixture_kinds[[class]]
}

mixture_text <- function(x) {
  kind <- mixture_kind(x)
  values <- if (inherits(x, "mb_prior")) mb_mixture(x) else unclass(x)
  components <- apply(values, 2, function(component) paste(full_precision(component), collapse = ","))
  paste0(kind$option, ":", paste(components, collapse = "/"))
}

# A derived prior knows its measure, and an RBesT mixture its kind of data or its unit SD.
with_prior_settings <- function(options) {
  prior <- options[["source_prior"]]
  if (is.null(options[["measure"]])) {
    options$measure <- if (inherits(prior, "mb_prior")) {
      names(measure_names)[paste0("MEASURE_", measure_names) == prior$settings$measure]
    } else if (inherits(prior, "betaMix")) {
      "proportion"
    } else if (inherits(prior, "gammaMix")) {
      "rate"
    }
  }
  if (is.null(options$unit_sd) && inherits(prior, "normMix")) {
    options$unit_sd <- attr(prior, "sigma")
  }
  options
}
