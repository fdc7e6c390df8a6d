// For the page about one name, when it stands alone.

import { drawPictures } from "./picture.js";

drawPictures(document);
