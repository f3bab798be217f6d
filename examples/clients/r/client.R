# Takes a metafor escalc table through the command line, and gives the results as a data frame.
# Usage: Rscript client.R STUDIES.csv

# `studies` has yi and vi from escalc, a `population` column, and labels in `study`. Further arguments are options of the command.
metabridge_analyze <- function(studies, target, ...) {
  measures <- c(OR = "or", RR = "rr", IRR = "irr", RD = "rd", MD = "md", SMD = "smd")
  measure <- measures[attr(studies$yi, "measure")]
  if (length(measure) != 1 || is.na(measure)) measure <- "generic"

  input <- tempfile(fileext = ".csv")
  output <- tempfile(fileext = ".csv")
  on.exit(unlink(c(input, output)))
  write.csv(as.data.frame(studies)[c("study", "population", "yi", "vi")], input, row.names = FALSE, fileEncoding = "UTF-8")

  arguments <- c("analyze", input, "--target", target, "--measure", measure, "--csv", ...)
  status <- system2("metabridge", shQuote(arguments), stdout = output)
  if (status != 0) stop("metabridge ended with status ", status, "; its message is above")
  read.csv(output, encoding = "UTF-8")
}

trials <- read.csv(commandArgs(trailingOnly = TRUE)[1], encoding = "UTF-8")
studies <- metafor::escalc("OR", ai = treatment_events, n1i = treatment_total, ci = control_events, n2i = control_total, data = trials)

results <- metabridge_analyze(studies, target = "children", "--benefit", "higher")
print(subset(results, quantity %in% c("effect", "model"), c(quantity, label, ratio_median, ratio_lower, ratio_upper, posterior_probability)), digits = 4)
