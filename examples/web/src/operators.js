// The operators on offer, with the controls that each needs and a description.
//
// `builtIn` adds what is true only of the built-in table, and `learned` replaces the description
// for a learned table. `grow` is the command's default for that setting.

const FOOTPRINT = ["radius", "disk"];

export const OPERATORS = {
  dilate: {
    controls: FOOTPRINT,
    text: "Dilation gives each pixel the highest-ranked colour within the radius.",
    builtIn: "With the built-in table, that is the most vivid one.",
  },
  erode: {
    controls: FOOTPRINT,
    text: "Erosion gives each pixel the lowest-ranked colour within the radius.",
    builtIn: "With the built-in table, that is the dullest one.",
  },
  open: {
    controls: FOOTPRINT,
    text: "Opening removes small details that rank above their surroundings.",
    builtIn: "With the built-in table, those are the vivid and the light ones.",
  },
  close: {
    controls: FOOTPRINT,
    text: "Closing removes small details that rank below their surroundings.",
    builtIn: "With the built-in table, those are the dull and the dark ones.",
  },
  median: {
    controls: FOOTPRINT,
    text: "The median gives each pixel the middle-ranked colour within the radius.",
  },
  gradient: {
    controls: FOOTPRINT,
    text: "The gradient shows edges, as the difference between the dilation and the erosion.",
  },
  "white-tophat": {
    controls: FOOTPRINT,
    text: "The white top-hat shows the details that an opening removes.",
  },
  "black-tophat": {
    controls: FOOTPRINT,
    text: "The black top-hat shows the details that a closing removes.",
  },
  select: {
    controls: ["above"],
    text: "White marks the pixels whose colour ranks above the threshold, which is a percentage of all colours.",
    learned: "White marks the pixels that this table was trained to recognise as foreground.",
  },
  remove: {
    controls: ["above", "grow"],
    grow: 1,
    text: "The pixels that “select” marks are replaced by the nearest unmarked pixel. Grow widens the marked area first.",
  },
  fill: {
    controls: ["grow"],
    text:
      "Each fully transparent pixel takes the colour of the nearest visible one, which pads a game texture. " +
      "Alpha does not change, so open an image with transparency and tick “Show without alpha” to see the effect.",
  },
  despeckle: {
    controls: [],
    text: "Pixels that resemble none of their neighbours are replaced. A clean image hardly changes.",
  },
  sieve: {
    controls: ["area"],
    text: "Regions of one colour with fewer pixels than the area are filled from their surroundings. This suits maps, not photographs.",
  },
  stretch: {
    controls: [],
    text: "Each channel is spread over the same range. Unlike the other operators, this one makes new colours.",
  },
};

export function describe({ text, builtIn, learned }, { isBuiltIn, isLearned }) {
  if (isLearned && learned) return learned;
  return isBuiltIn && builtIn ? `${text} ${builtIn}` : text;
}
