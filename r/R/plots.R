#' Plot a result
#'
#' These draw with base graphics, on any device. [mb_figures()] writes the report's own figures.
#'
#' @param x A [result][mb_result].
#' @param which For an analysis: the studies with 95% intervals (the source in grey) above the estimate, its prior and
#'   posterior densities, or the estimate at each prior probability of complete pooling. For a simulation or a design:
#'   a column of `as.data.frame(x)`.
#' @param grid Which of a sensitivity analysis's grids to draw.
#' @param ... Passed to [graphics::plot.default()], such as `main` or `xlim`.
#' @return `x`, invisibly.
#' @examplesIf mb_available()
#' fit <- mb_analyze(system.file("extdata", "migraine.csv", package = "metabridge"), target = "children")
#' plot(fit)
#' plot(fit, "densities")
#' @export
plot.mb_analysis <- function(x, which = c("forest", "densities", "tipping"), ...) {
  switch(match.arg(which),
    forest = plot_forest(x, ...),
    densities = plot_curves(x$densities$effects,
      list(posterior = x$densities$posterior$averaged, prior = x$densities$prior$averaged),
      axis_name(x$settings, analysis_scale = TRUE), ...
    ),
    tipping = {
      curve <- x$pooling_curve
      plot_band(curve$pooling_probability, curve$effect, "Prior probability of complete pooling", x$settings, ...)
      graphics::abline(v = x$tipping_points$pooling_probability, lty = 3)
    }
  )
  invisible(x)
}

#' @rdname plot.mb_analysis
#' @export
plot.mb_prior <- function(x, ...) {
  curves <- x$densities[c("prediction", "mixture")]
  plot_curves(x$densities$effects, curves, axis_name(x$settings, analysis_scale = TRUE), ...)
  invisible(x)
}

#' @rdname plot.mb_analysis
#' @export
plot.mb_sensitivity <- function(x, grid = 1, ...) {
  cells <- x$cells[x$cells$grid == grid, ]
  if (nrow(cells) == 0) {
    refuse(sprintf("`grid` must be from 1 to %d.", max(x$cells$grid)))
  }
  scale <- Find(function(prefix) paste0(prefix, "median") %in% names(cells), c("effect_ratio_", "effect_natural_"),
    nomatch = "effect_"
  )
  shown <- structure(cells[paste0(scale, c("median", "lower", "upper"))], names = c("median", "lower", "upper"))
  effect <- if (scale == "effect_ratio_") list(ratio = shown) else shown
  axes <- varying(cells, "^(prior_|omitted_study)")
  if (identical(names(axes), paste0("prior_model_weights_", c("complete_pooling", "standalone")))) {
    axes <- axes[1]
  }
  if (length(axes) == 1 && is.numeric(axes[[1]])) {
    plot_band(axes[[1]], effect, in_words(names(axes)), NULL, ...)
  } else {
    labels <- if (length(axes) == 0) cells$index else do.call(paste, c(unname(lapply(axes, brief)), sep = ", "))
    is_ratio <- scale == "effect_ratio_"
    plot_intervals(cbind(label = labels, shown, colour = colours[[1]]), is_ratio, if (is_ratio) 1, "Effect", ...)
  }
  invisible(x)
}

#' @rdname plot.mb_analysis
#' @export
plot.mb_simulation <- function(x, which = NULL, ...) {
  which <- c(which, intersect(c("success", "coverage"), names(x$cells)))[[1]]
  along <- names(varying(x$cells, "^target_effect$"))
  plot_cells(x$cells, c(along, "index")[[1]], which, ...)
  invisible(x)
}

#' @rdname plot.mb_analysis
#' @export
plot.mb_design <- function(x, which = "power", ...) {
  plot_cells(x$cells, "size", which, ...)
  invisible(x)
}

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

# A study's bar is its estimate with this many standard errors on each side.
bar_errors <- 1.959964

plot_forest <- function(x, ...) {
  is_ratio <- !is.null(x$effect[["ratio"]]) && is.null(x[["treatment_arm"]])
  transform <- if (is_ratio) exp else identity
  bars <- function(studies, colour, suffix = "") {
    if (length(studies[["value"]]) == 0) {
      return(NULL)
    }
    half <- bar_errors * studies$standard_error
    ends <- list(median = studies$value, lower = studies$value - half, upper = studies$value + half)
    data.frame(label = paste0(studies$label, suffix), lapply(ends, transform), colour = colour)
  }
  # A contrast is not on the scale of the arms, so its plot ends with each arm's true value.
  estimates <- if (is.null(x[["treatment_arm"]])) {
    list("Estimate" = x$effect)
  } else {
    controls <- x$target_studies$shrinkage
    list("Control, with borrowing" = controls[nrow(controls), ], "Treatment" = x$treatment_arm$shrinkage)
  }
  rows <- lapply(names(estimates), function(name) {
    data.frame(label = name, lapply(estimates[[name]][c("median", "lower", "upper")], transform), colour = colours[[2]])
  })
  studies <- list(bars(x$source_studies, "grey45"), bars(x$target_studies, colours[[1]]))
  rows <- do.call(rbind, c(studies, list(bars(x[["treatment_arm"]], colours[[3]], ", treated")), rows))
  null <- if (is_ratio) 1 else if (!is_single_arm(x$settings)) 0
  plot_intervals(rows, is_ratio, null, axis_name(x$settings, analysis_scale = !is_ratio, arms = TRUE), ...)
}

plot_intervals <- function(rows, is_ratio, null, name, ...) {
  size <- min(0.85, 28 / nrow(rows))
  width <- max(graphics::strwidth(rows$label, "inches", cex = size)) + 0.3
  old <- graphics::par(mai = replace(graphics::par("mai"), 2, min(width, graphics::par("fin")[[1]] / 2)))
  on.exit(graphics::par(old))
  at <- rev(seq_len(nrow(rows)))
  draw_frame(list(
    xlim = range(rows$lower, rows$upper, finite = TRUE), ylim = c(0.5, nrow(rows) + 0.5),
    log = if (is_ratio) "x" else "", xlab = name, ylab = "", yaxt = "n", bty = "n"
  ), ...)
  graphics::abline(v = null, lty = 2)
  graphics::segments(rows$lower, at, rows$upper, at, col = rows$colour, lwd = 2)
  graphics::points(rows$median, at, pch = 15, col = rows$colour)
  graphics::mtext(rows$label, side = 2, at = at, las = 1, line = 0.5, cex = size * graphics::par("cex"))
}

plot_curves <- function(along, curves, name, ...) {
  # The curves reach far into tails that would flatten them.
  visible <- Reduce(`|`, lapply(curves, function(density) density > max(unlist(curves)) / 100))
  draw_frame(list(xlim = range(along[visible]), ylim = c(0, max(unlist(curves))), xlab = name, ylab = "Density"), ...)
  styles <- seq_along(curves)
  graphics::matlines(along, do.call(cbind, curves), col = colours[styles], lty = styles, lwd = 2)
  graphics::legend("topright", names(curves), col = colours[styles], lty = styles, lwd = 2, bty = "n")
}

plot_band <- function(along, effect, name, settings, ...) {
  shown <- as_shown(effect)
  is_ratio <- !is.null(effect[["ratio"]])
  draw_frame(list(
    xlim = range(along), ylim = range(shown, finite = TRUE), log = if (is_ratio) "y" else "", xlab = name,
    ylab = if (is.null(settings)) "Effect" else axis_name(settings)
  ), ...)
  shade <- grDevices::adjustcolor(colours[[1]], 0.2)
  graphics::polygon(c(along, rev(along)), c(shown$lower, rev(shown$upper)), col = shade, border = NA)
  graphics::lines(along, shown$median, col = colours[[1]], lwd = 2)
  graphics::abline(h = if (is_ratio) 1 else 0, lty = 2)
}

plot_cells <- function(cells, along, which, ...) {
  if (!is.numeric(cells[[which]])) {
    refuse(sprintf("`which` must name a column of numbers, and \"%s\" does not.", which))
  }
  weights <- do.call(paste, c(unname(lapply(cells[startsWith(names(cells), "model_weights_")], brief)), sep = ":"))
  series <- do.call(paste, c(unname(varying(cells, "^scenario$")), list(weights)))
  lines <- split(cells, factor(series, unique(series)))
  colour <- rep_len(colours, length(lines))
  draw_frame(list(
    xlim = range(cells[[along]]), ylim = range(0, cells[[which]], finite = TRUE),
    xlab = in_words(along), ylab = in_words(which)
  ), ...)
  for (i in seq_along(lines)) {
    graphics::lines(lines[[i]][[along]], lines[[i]][[which]], type = "o", pch = 20, col = colour[[i]], lty = i)
  }
  graphics::legend("bottomright", names(lines), col = colour, lty = seq_along(lines), title = "M1:M2:M3:M4", bty = "n")
}

draw_frame <- function(defaults, ...) {
  settings <- utils::modifyList(c(list(x = defaults$xlim, y = defaults$ylim, type = "n", las = 1), defaults), list(...))
  do.call(graphics::plot.default, settings)
}

varying <- function(cells, pattern) {
  Filter(function(column) !is.list(column) && length(unique(column)) > 1, cells[grepl(pattern, names(cells))])
}

brief <- function(values) {
  if (is.numeric(values)) signif(values, 3) else values
}

in_words <- function(name) {
  words <- tolower(chartr("_", " ", name))
  paste0(toupper(substring(words, 1, 1)), substring(words, 2))
}

is_single_arm <- function(settings) {
  settings$measure %in% c("MEASURE_PROPORTION", "MEASURE_MEAN", "MEASURE_RATE")
}

axis_name <- function(settings, analysis_scale = FALSE, arms = FALSE) {
  name <- sub("MEASURE_", "", sub("GENERIC", "EFFECT", settings$measure))
  if (!arms && identical(settings$estimand, "ESTIMAND_CONTRAST")) {
    name <- c(PROPORTION = "ODDS_RATIO", MEAN = "MEAN_DIFFERENCE", RATE = "RATE_RATIO")[[name]]
  }
  scale <- if (name == "PROPORTION") "logit " else if (grepl("RATIO|RATE", name)) "log "
  in_words(paste0(if (analysis_scale) scale, name))
}
